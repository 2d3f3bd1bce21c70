// A graph in Graphviz's DOT.

const STYLES = {
  port: 'shape=box, style="rounded,filled", fillcolor="#d9ead3"',
  logic: 'shape=ellipse, style=filled, fillcolor=white',
  wiring: 'shape=plain, fontcolor="#555555"',
  unit: 'shape=box, style=filled, fillcolor="#fff2cc"',
  queue: 'shape=box3d, style=filled, fillcolor="#cfe2f3"',
  memory: 'shape=cylinder, style=filled, fillcolor="#cfe2f3"',
  fewer: 'shape=invtrapezium, style=filled, fillcolor="#f4cccc"',
  more: 'shape=trapezium, style=filled, fillcolor="#f4cccc"',
} as const;

const LONGEST_LINE = 200;

/** Lines of text as a label. Graphviz would read backslashes and `&` as markup. */
function label(...lines: readonly (string | undefined)[]): string {
  const escaped = (line: string): string =>
    line.slice(0, LONGEST_LINE).replace(/\p{C}/gu, ' ').replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  return `label="${lines.flatMap((line) => (line ? escaped(line) : [])).join('\\n')}"`;
}

/** As in `2 lanes`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** A graph in the making. Its identifiers are our own, so users' names appear only in labels. */
export class Drawing {
  /** The label of each cluster. */
  heading: (cluster: number) => string = String;
  private readonly clusters = new Map<number, string[]>();
  private readonly loose: string[] = [];
  private readonly edges: string[] = [];

  /** A drawing that is to be part of another has a `prefix`, which that one puts before its identifiers. */
  constructor(readonly prefix = '') {}

  node(id: string, style: keyof typeof STYLES, lines: readonly (string | undefined)[], cluster?: number): void {
    const members = cluster === undefined ? this.loose : (this.clusters.get(cluster) ?? []);
    if (cluster !== undefined) this.clusters.set(cluster, members);
    members.push(`${this.prefix}${id} [${label(...lines)}, ${STYLES[style]}];`);
  }

  edge(from: string, to: string, bits: number): void {
    this.join(from, to, label(` ${bits}`));
  }

  /** What one item leaves for a later one. */
  backEdge(from: string, to: string): void {
    this.join(from, to, 'style=dashed, color="#cc0000", constraint=false');
  }

  /** Puts nodes above all others. */
  first(ids: readonly string[]): void {
    this.edges.push(`{ rank=${this.prefix ? 'same' : 'source'}; ${ids.map((id) => this.prefix + id).join(' ')} }`);
  }

  /** Keeps the clusters in order, where no edge would. */
  follows(from: string, to: string): void {
    this.join(from, to, 'style=invis');
  }

  /** Adds a finished drawing, in a frame. */
  include(part: Drawing, title: readonly string[]): void {
    const frame = `${label(...title)}; labeljust=l; style=rounded; color="#666666";`;
    for (const line of [`subgraph cluster_${part.prefix} {`, ...indented([frame, ...part.body()]), '}'])
      this.loose.push(line);
  }

  finish(title: readonly string[]): string {
    const lines = [
      `${label(...title)}; labelloc=t; fontname=Helvetica; newrank=true; ranksep=0.3;`,
      'node [fontname=Helvetica, fontsize=11];',
      'edge [fontname=Helvetica, fontsize=9, arrowsize=0.6];',
      ...this.body(),
    ];
    return `digraph {\n${indented(lines).join('\n')}\n}\n`;
  }

  private join(from: string, to: string, attributes: string): void {
    this.edges.push(`${this.prefix}${from} -> ${this.prefix}${to} [${attributes}];`);
  }

  private body(): string[] {
    const clusters = [...this.clusters]
      .sort(([a], [b]) => a - b)
      .flatMap(([index, members]) => [
        `subgraph cluster_${this.prefix}${index} {`,
        `  ${label(this.heading(index))}; labeljust=l; style=filled; color="#bbbbbb"; fillcolor="#f3f3f3";`,
        ...indented(members),
        '}',
      ]);
    return [...this.loose, ...clusters, ...this.edges];
  }
}
