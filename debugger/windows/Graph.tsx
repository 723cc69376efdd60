import { memo, type ReactNode } from 'react';
import { formatName, formatRate, shorten } from '../model/format';
import type { Node, Topology } from '../model/topology';
import { BOX_HEIGHT, curveBetween, LONGEST_LABEL, placeBoxes, sizeFor } from './layout';
import type { Box, Curve } from './layout';

interface GraphProps {
  topology: Topology;
  selected: string | undefined;
  onSelect(name: string | undefined): void;
}

/** It points the way that messages go. */
interface Arrow {
  key: string;
  from: string;
  to: string;
  what: 'state' | 'actions' | 'direct';
  status: string;
  perSecond: number;
}

const TONES = { state: 'patch', actions: 'forwarded', direct: 'action' };

export const Graph = memo(function Graph({ topology, selected, onSelect }: GraphProps): ReactNode {
  const { nodes } = topology;
  const { width, height } = sizeFor(nodes.length);
  const places = placeBoxes(nodes.map(labelOf));
  const boxes = new Map(nodes.map(({ name }, index) => [name, places[index]!]));
  const arrows = arrowsOf(topology).filter(({ from, to }) => boxes.has(from) && boxes.has(to));

  return (
    <figure className="graph">
      <svg viewBox={`0 0 ${width} ${height}`} role="group" aria-label="Graph">
        {inLanes(arrows).map(([arrow, lane]) => (
          <ArrowShape
            key={arrow.key}
            arrow={arrow}
            curve={curveBetween(boxes.get(arrow.from)!, boxes.get(arrow.to)!, lane)}
            isFaded={!!selected && arrow.from !== selected && arrow.to !== selected}
          />
        ))}
        {nodes.map((node) => (
          <NodeShape
            key={node.name}
            node={node}
            box={boxes.get(node.name)!}
            isSelected={node.name === selected}
            onPress={() => onSelect(node.name === selected ? undefined : node.name)}
          />
        ))}
      </svg>
      <figcaption>
        <span data-tone={TONES.state}>state</span>
        <span data-tone={TONES.actions}>actions</span>
        <span data-tone={TONES.direct} title="Global Actions, calls, synced and shared state">
          direct
        </span>
        <span data-tone="warn">waiting or stale</span>
      </figcaption>
    </figure>
  );
});

const labelOf = ({ name }: Node): string => shorten(formatName(name), LONGEST_LABEL);

function arrowsOf({ subscriptions, exchanges }: Topology): Arrow[] {
  return [
    ...subscriptions.map(
      ({ key, publisher, subscriber, actionTypes, status, perSecond }): Arrow => {
        const what = actionTypes ? 'actions' : 'state';
        return { key, from: publisher, to: subscriber, what, status, perSecond };
      },
    ),
    ...exchanges.map(({ from, to, perSecond }): Arrow => {
      const key = JSON.stringify([from, to]);
      return { key, from, to, what: 'direct', status: 'live', perSecond };
    }),
  ];
}

/** The arrows between two windows fan out around the straight line. Many of them close ranks. */
function inLanes(arrows: Arrow[]): [Arrow, lane: number][] {
  const bundles = new Map<string, Arrow[]>();
  for (const arrow of arrows) {
    const pair = JSON.stringify([arrow.from, arrow.to].sort());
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
  const { from, to, what, status, perSecond } = arrow;
  const isLive = status === 'live';
  const label = isLive ? formatRate(perSecond) : status;
  const width = label.length * 5.6 + 10;
  return (
    <g
      className="arrow"
      role="img"
      aria-label={`${what} from ${formatName(from)} to ${formatName(to)}: ${label}`}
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
  node: Node;
  box: Box;
  isSelected: boolean;
  onPress(): void;
}

function NodeShape({ node, box: { x, y, width }, isSelected, onPress }: NodeProps): ReactNode {
  return (
    <g
      className="node"
      role="button"
      tabIndex={0}
      aria-label={formatName(node.name)}
      aria-pressed={isSelected}
      data-presence={node.presence}
      transform={`translate(${x} ${y})`}
      onClick={onPress}
      onKeyDown={({ key }) => (key === 'Enter' || key === ' ') && onPress()}
    >
      <rect x={-width / 2} y={-BOX_HEIGHT / 2} width={width} height={BOX_HEIGHT} rx={7} />
      <circle cx={13 - width / 2} r={3} />
      <text x={6}>{labelOf(node)}</text>
    </g>
  );
}
