/** Where the graph's boxes and arrows go. */

export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  width: number;
  height: number;
}

/** What a box holds: a label, and under it a line of marks that may be empty. */
export interface BoxContent {
  label: string;
  marks: readonly string[];
}

export interface Curve {
  path: string;
  /** The position of the arrow's label. */
  middle: Point;
  /** The position of the arrowhead, and its direction in degrees. */
  tip: Point & { angle: number };
}

export const MAX_LABEL_LENGTH = 16;

const BOX_HEIGHT = 28;
const MARKED_BOX_HEIGHT = 38;
const LANE_WIDTH = 40;
const CURVE_SEGMENTS = 100;

/** The size of the drawing. Above nine boxes, it grows with their number. */
export function sizeFor(count: number): { width: number; height: number } {
  const scale = Math.max(count / 9, 1);
  return { width: 410 * scale, height: 290 * scale };
}

/** Places the boxes around an ellipse, starting at the top. */
export function placeBoxes(contents: BoxContent[]): Box[] {
  const { width, height } = sizeFor(contents.length);
  const count = contents.length;
  // Two boxes go left and right, which leaves more room for arrows.
  const first = count === 2 ? Math.PI : -Math.PI / 2;
  const reach = count > 1 ? 1 : 0;
  return contents.map(({ label, marks }, index) => {
    const angle = first + (2 * Math.PI * index) / count;
    const boxWidth = Math.max(label.length * 7 + 34, marks.join(' ').length * 4.6 + 16, 68);
    return {
      x: width / 2 + reach * Math.cos(angle) * ((width - boxWidth) / 2 - 12),
      y: height / 2 + reach * Math.sin(angle) * (height / 2 - 28) + (count === 3 ? 24 : 0),
      width: boxWidth,
      height: marks.length > 0 ? MARKED_BOX_HEIGHT : BOX_HEIGHT,
    };
  });
}

/**
 * An arrow from the edge of one box to the edge of another.
 *
 * @param lane Keeps the arrows between two boxes apart: 0 is straight, 1 and -1 bend to each side.
 */
export function curveBetween(from: Box, to: Box, lane: number): Curve {
  const pointAt = from === to ? loopOn(from, lane) : arcBetween(from, to, lane);
  const points = Array.from({ length: CURVE_SEGMENTS + 1 }, (_, segment) =>
    pointAt(segment / CURVE_SEGMENTS),
  ).filter((point) => !isNear(from, point) && !isNear(to, point));
  const [before = from, last = to] = points.slice(-2);
  const angle = (Math.atan2(last.y - before.y, last.x - before.x) * 180) / Math.PI;
  return {
    path: points.map(({ x, y }, at) => `${at ? 'L' : 'M'}${x.toFixed(1)} ${y.toFixed(1)}`).join(''),
    // The label is slightly off-centre, because arrows across the ellipse all cross at their
    // middles.
    middle: pointAt(from === to ? 0.5 : 0.44),
    tip: { x: last.x, y: last.y, angle },
  };
}

function arcBetween(from: Point, to: Point, lane: number): (fraction: number) => Point {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  // Lanes are counted from the same side in both directions, so opposite arrows never overlap.
  const side = Math.abs(dx) > 1 ? Math.sign(dx) : Math.sign(dy);
  const bend = (side * lane * LANE_WIDTH) / Math.hypot(dx, dy);
  return (fraction) => {
    const away = 4 * fraction * (1 - fraction) * bend;
    return { x: from.x + dx * fraction - dy * away, y: from.y + dy * fraction + dx * away };
  };
}

function loopOn({ x, y }: Point, lane: number): (fraction: number) => Point {
  const radius = 20 + 8 * Math.abs(lane);
  return (fraction) => ({
    x: x + Math.sin(2 * Math.PI * fraction) * radius,
    y: y + (1 - Math.cos(2 * Math.PI * fraction)) * radius * (y > 200 ? -1 : 1),
  });
}

function isNear(box: Box, { x, y }: Point): boolean {
  return Math.abs(x - box.x) < box.width / 2 + 3 && Math.abs(y - box.y) < box.height / 2 + 3;
}
