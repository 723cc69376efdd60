import type { ArticleFields, AuthorFields } from '../../common/model';
import { FIRST_NAMES, HEADLINES, LAST_NAMES, PARAGRAPHS, PLACES, SECTIONS } from './words';

const ARTICLE_COUNT = 3000;
const NEWEST = Date.UTC(2024, 5, 14, 16);
const INTERVAL_MS = 3 * 60 * 60 * 1000;

export function generateAuthors(): AuthorFields[] {
  const { below, pick } = createDice(7);
  const names = FIRST_NAMES.flatMap((first) => LAST_NAMES.map((last) => `${first} ${last}`));
  return names.map((name, index) => ({
    id: `author-${index + 1}`,
    name,
    bio: `Has reported from ${pick(PLACES)} since ${2005 + below(15)}.`,
  }));
}

export function generateArticles(): ArticleFields[] {
  const { below, pick } = createDice(2024);
  const authors = generateAuthors();
  return Array.from({ length: ARTICLE_COUNT }, (_, index) => {
    const section = pick(SECTIONS);
    const [place, topic] = [pick(PLACES), pick(section.topics)];
    const fill = (text: string) => text.replaceAll('{place}', place).replaceAll('{topic}', topic);
    return {
      id: `article-${index + 1}`,
      authorId: pick(authors).id,
      section: section.name,
      // Taken in turn, so that neighbours in the list never read alike.
      title: fill(HEADLINES[index % HEADLINES.length]!),
      body: fill(PARAGRAPHS.map(pick).join('\n\n')),
      likes: below(90),
      savedAt: new Date(NEWEST - index * INTERVAL_MS),
    };
  });
}

/** Random choices that repeat for a seed, so the newsroom is the same at each start. */
function createDice(seed: number) {
  const MODULUS = 2 ** 31 - 1;
  const below = (limit: number) => {
    seed = (seed * 48271) % MODULUS;
    return Math.floor((seed / MODULUS) * limit);
  };
  return { below, pick: <T>(items: T[]) => items[below(items.length)]! };
}
