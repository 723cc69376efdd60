// The makings of an invented town's news.
const list = (text: string) => text.trim().split(/\s*\|\s*/);

export const FIRST_NAMES = list(`Amara | Bruno | Chiara | Dev | Elif | Farid | Greta | Hana | Ivo |
  Juno | Kofi | Lena`);

export const LAST_NAMES = list('Okafor | Lindqvist | Moreau | Tanaka | Varga');

export const PLACES =
  list(`Harbourside | Old Town | Northgate | Mill Quarter | Eastbank | Kingsmead |
  Foundry Row | Larch Hill | Saltmarsh | Canal Street | Westfold | Orchard Park`);

export const SECTIONS = [
  { name: 'City', topics: list('night tram | footbridge | cycle lane | ferry line | town square') },
  { name: 'Culture', topics: list('jazz club | open-air cinema | library | book fair | theatre') },
  { name: 'Science', topics: list('observatory | seed bank | tide lab | solar farm | bee survey') },
  { name: 'Business', topics: list('fish market | bakery | boatyard | repair café | print works') },
  { name: 'Sport', topics: list('lido | rowing club | climbing wall | velodrome | chess league') },
];

export const HEADLINES = list(`
  {place} votes to keep its {topic} |
  Inside the plan for a new {topic} in {place} |
  How {place} fell in love with its {topic} |
  A second life for the {place} {topic} |
  The volunteers behind the {place} {topic} |
  Record year for the {topic} in {place} |
  Who pays for the {place} {topic}? |
  {place} {topic} returns after a long winter |
  Five things to know about the {place} {topic} |
  What the {topic} means for {place}`);

/** An article takes one paragraph from each of these. */
export const PARAGRAPHS = [
  list(`
    Few people in {place} expected the {topic} to last the year. On Tuesday evening, more than two hundred of them filled a school hall to say that it must. |
    It began with a note pinned to a door in {place}. Three years on, the {topic} has a waiting list, a treasurer and a problem that its founders never planned for: success. |
    Ask anyone in {place} about the {topic} and you will get an opinion, usually before you have finished the question.`),
  list(`
    “We were told it would take a decade,” said one of the organisers. “So we started on the Monday.” The first budget fitted on the back of a receipt. |
    The figures are modest but steady. Interest has grown in each of the last six quarters, and costs have stayed within a tenth of the estimate. |
    Not everyone is convinced. Neighbours point to the noise, the parking and a roof that has been temporary since before the flood.`),
  list(`
    The council will take up the matter again next month. Until then, the {topic} carries on as it always has. |
    Other districts are watching closely, and two have already sent visitors to {place} with notebooks. |
    For now, the mood is cautious and cheerful. There is a meeting on Thursday, and everyone is asked to bring a chair.`),
];
