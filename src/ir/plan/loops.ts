import { type Channel, isStored, type Link, type Network, type Stage } from '../compose/network.js';

/** Paths that part and meet again, and all others that share a stream with them. */
export interface Loop {
  readonly links: ReadonlySet<Link>;
  /** Whether stages that hold items back can be on both sides of it. */
  readonly contested: boolean;
  /** Whether each of its streams has an item for each of the inputs', or one for each frame, and none is stored. */
  readonly isInStep: boolean;
  /** The stages that it passes through, from an input to an output. */
  readonly stages: ReadonlySet<Stage>;
}

interface Draft {
  readonly channels: Set<Channel>;
  readonly links: Set<Link>;
  readonly sides: Stage[][];
}

/** From a link back to the graph's inputs, by the first input of each stage. These paths form a spanning tree. */
function pathBack(link: Link): Link[] {
  const path = [link];
  for (let stage = link.channel.producer; stage; stage = stage.inputs[0].channel.producer) path.push(stage.inputs[0]);
  return path;
}

function draftOf(first: Link, other: Link): Draft {
  const [left, right] = [pathBack(first), pathBack(other)];
  while (left.at(-1) === right.at(-1)) for (const path of [left, right]) path.pop();
  const links = [...left, ...right];
  return {
    links: new Set(links),
    channels: new Set(links.map(({ channel }) => channel)),
    sides: [left, right].map((path) => path.slice(0, -1).flatMap(({ channel }) => channel.producer ?? [])),
  };
}

/** Each further input of a stage closes one cycle, and every cycle is made of those that overlap. */
export function loopsOf({ stages }: Network, holdsBack: (stage: Stage) => boolean): Loop[] {
  let drafts: Draft[] = [];
  for (const [first, ...others] of stages.map(({ inputs }) => inputs)) {
    for (const other of others) {
      const draft = draftOf(first, other);
      const touching = drafts.filter(({ channels }) => [...draft.channels].some((channel) => channels.has(channel)));
      for (const { channels, links, sides } of touching) {
        for (const channel of channels) draft.channels.add(channel);
        for (const link of links) draft.links.add(link);
        draft.sides.push(...sides);
      }
      drafts = [...drafts.filter((each) => !touching.includes(each)), draft];
    }
  }
  return drafts.map(({ links, sides }) => {
    const members = new Set(sides.flat());
    const contested =
      sides.length === 2 ? sides.every((side) => side.some(holdsBack)) : [...members].filter(holdsBack).length > 1;
    const isStoredAnywhere = stages.some((stage) =>
      stage.inputs.some((link) => links.has(link) && isStored(stage, link)),
    );
    const isInStep = !isStoredAnywhere && [...links].every(({ channel }) => channel.traffic.step !== 'other');
    return { links, contested, isInStep, stages: members };
  });
}
