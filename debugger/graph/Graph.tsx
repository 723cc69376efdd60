/**
 * Draws the processes as boxes, and the subscriptions and traffic between them as arrows, in SVG.
 */
import { memo, type ReactNode } from 'react';
import { formatName, formatRate, formatSize } from '../model/format';
import { MAX_BOXES, type Group } from '../model/window-groups';
import { shortenName } from '../model/format-window-names';
import type { Cost } from '../model/graph-types';
import { addCosts } from '../model/traffic-rates';
import type { Topology } from '../model/topology';
import { marksOf } from '../model/window-access';
import { toneOf } from '../ui/Badge';
import { moveFocusOnArrowKey } from '../ui/roving-tabindex';
import { curveBetween, MAX_LABEL_LENGTH, placeBoxes, sizeFor } from './layout';
import type { Box, BoxContent, Curve } from './layout';

interface GraphProps {
  topology: Topology;
  groups: Group[];
  /** The key of a group. */
  selected: string | undefined;
  onSelect(key: string | undefined): void;
}

/**
 * Points from sender to receiver. One arrow sums all traffic of one kind and status between two
 * boxes.
 */
interface Arrow extends Cost {
  key: string;
  from: Group;
  to: Group;
  what: 'state' | 'actions' | 'direct';
  status: string;
}

const TONES = { state: 'patch', actions: 'forwarded', direct: 'action' };

export const Graph = memo(function Graph({
  topology,
  groups,
  selected,
  onSelect,
}: GraphProps): ReactNode {
  const { width, height } = sizeFor(groups.length);
  const names = topology.nodes.map(({ name }) => name);
  // The members of a group all have the same marks.
  const contents = groups.map((group) => ({
    label: labelOf(group, names),
    marks: marksOf(group.members[0]!),
  }));
  const places = placeBoxes(contents);
  const boxOf = (group: Group): Box => places[groups.indexOf(group)]!;

  return (
    <figure className="graph">
      {/* With too many boxes to fit, the graph scrolls, so that labels stay readable. */}
      <div className="canvas" data-scrolls={groups.length > MAX_BOXES}>
        <svg
          viewBox={`0 0 ${width} ${height}`}
          width={width}
          height={height}
          role="group"
          aria-label="Graph"
          onKeyDown={moveFocusOnArrowKey}
        >
          {inLanes(arrowsOf(topology, groups)).map(([arrow, lane]) => (
            <ArrowShape
              key={arrow.key}
              arrow={arrow}
              curve={curveBetween(boxOf(arrow.from), boxOf(arrow.to), lane)}
              isFaded={!!selected && arrow.from.key !== selected && arrow.to.key !== selected}
            />
          ))}
          {groups.map((group, index) => (
            <NodeShape
              key={group.key}
              group={group}
              content={contents[index]!}
              box={boxOf(group)}
              isFirst={index === 0}
              isSelected={group.key === selected}
              onPress={() => onSelect(group.key === selected ? undefined : group.key)}
            />
          ))}
        </svg>
      </div>
      <figcaption>
        <span data-tone={TONES.state}>state</span>
        <span data-tone={TONES.actions}>actions</span>
        <span data-tone={TONES.direct} title="Global Actions, calls, synced and shared state">
          direct
        </span>
        <span data-tone="warn">waiting, stale, hidden or denied</span>
      </figcaption>
    </figure>
  );
});

const nameOf = ({ members, stem }: Group): string =>
  members.length === 1
    ? formatName(members[0]!.name)
    : `${stem ? `${stem}… ` : 'windows '}×${members.length}`;

function labelOf(group: Group, names: string[]): string {
  const { members, stem = '' } = group;
  if (members.length === 1) return shortenName(members[0]!.name, names, MAX_LABEL_LENGTH);
  return nameOf({ ...group, stem: stem.slice(0, MAX_LABEL_LENGTH - 5) });
}

function arrowsOf({ subscriptions, exchanges }: Topology, groups: Group[]): Arrow[] {
  const groupOf = new Map(
    groups.flatMap((group) => group.members.map(({ name }) => [name, group])),
  );
  const arrows = new Map<string, Arrow>();
  function add(ends: string[], what: Arrow['what'], status: string, cost: Cost): void {
    const [from, to] = ends.map((name) => groupOf.get(name));
    if (!from || !to) return;
    const key = JSON.stringify([from.key, to.key, what, status]);
    const sum = addCosts(arrows.has(key) ? [arrows.get(key)!, cost] : [cost]);
    arrows.set(key, { ...sum, key, from, to, what, status });
  }
  for (const each of subscriptions) {
    add(
      [each.publisher, each.subscriber],
      each.actionTypes ? 'actions' : 'state',
      each.status,
      each,
    );
  }
  for (const flow of exchanges) add([flow.from, flow.to], 'direct', 'live', flow);
  return [...arrows.values()];
}

/**
 * Gives each arrow between two boxes its own lane, on either side of the straight line. With more
 * than four arrows, the lanes move closer together.
 */
function inLanes(arrows: Arrow[]): [Arrow, lane: number][] {
  const bundles = new Map<string, Arrow[]>();
  for (const arrow of arrows) {
    const pair = JSON.stringify([arrow.from.key, arrow.to.key].sort());
    bundles.set(pair, [...(bundles.get(pair) ?? []), arrow]);
  }
  return [...bundles.values()].flatMap((bundle) =>
    bundle.map((arrow, index): [Arrow, number] => [
      arrow,
      (index - (bundle.length - 1) / 2) * Math.min(4 / bundle.length, 1),
    ]),
  );
}

interface ArrowProps {
  arrow: Arrow;
  curve: Curve;
  isFaded: boolean;
}

function ArrowShape({ arrow, curve: { path, middle, tip }, isFaded }: ArrowProps): ReactNode {
  const { from, to, what, status, perSecond, bytesPerSecond } = arrow;
  const isLive = status === 'live';
  const label = isLive ? `${formatSize(Math.round(bytesPerSecond))}/s` : status;
  const detail = isLive ? `${formatRate(perSecond)}, ${label}` : label;
  const width = label.length * 5.6 + 10;
  return (
    <g
      className="arrow"
      role="img"
      aria-label={`${what} from ${nameOf(from)} to ${nameOf(to)}: ${detail}`}
      data-tone={isLive ? TONES[what] : 'warn'}
      data-busy={perSecond > 0}
      data-faded={isFaded}
    >
      <path d={path} />
      <polygon
        points="1,0 -7,-4 -7,4"
        transform={`translate(${tip.x} ${tip.y}) rotate(${tip.angle})`}
      />
      <rect x={middle.x - width / 2} y={middle.y - 8} width={width} height={16} rx={8} />
      <text {...middle}>{label}</text>
    </g>
  );
}

interface NodeProps {
  group: Group;
  content: BoxContent;
  box: Box;
  isFirst: boolean;
  isSelected: boolean;
  onPress(): void;
}

function NodeShape({
  group,
  content: { label, marks },
  box: { x, y, width, height },
  isFirst,
  isSelected,
  onPress,
}: NodeProps): ReactNode {
  const labelY = marks.length > 0 ? -6 : 0;
  return (
    <g
      className="node"
      role="button"
      tabIndex={isFirst ? 0 : -1}
      aria-label={nameOf(group)}
      aria-description={marks.join(', ') || undefined}
      aria-pressed={isSelected}
      data-presence={group.members[0]!.presence}
      transform={`translate(${x} ${y})`}
      onClick={onPress}
      onKeyDown={({ key }) => (key === 'Enter' || key === ' ') && onPress()}
    >
      <rect x={-width / 2} y={-height / 2} width={width} height={height} rx={7} />
      <circle cx={13 - width / 2} cy={labelY} r={3} />
      <text x={6} y={labelY}>
        {label}
      </text>
      {marks.length > 0 && (
        <text className="marks" y={9}>
          {marks.map((mark, index) => (
            <tspan key={mark} data-tone={toneOf(mark)} dx={index > 0 ? 5 : 0}>
              {mark}
            </tspan>
          ))}
        </text>
      )}
    </g>
  );
}
