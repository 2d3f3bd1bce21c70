import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/files.js';
import { PAGES } from '../support/pages.js';

const withoutCodeBlocks = (text: string) => text.replace(/^```[\s\S]*?^```/gm, '');

/** As GitHub makes them: a repeated heading gains `-1`, `-2` and so on. */
function anchorsOf(text: string) {
  const slugs = [...withoutCodeBlocks(text).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

const ANCHORS = new Map([...PAGES].map(([page, text]) => [page, anchorsOf(text)]));

const LINKS = [...PAGES].flatMap(([page, text]) => {
  const prose = withoutCodeBlocks(text).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  }));
});

describe('the manual', () => {
  it('has no broken link or anchor', () => {
    const broken = LINKS.filter(({ target, anchor }) =>
      anchor === undefined ? !existsSync(join(ROOT, target)) : !ANCHORS.get(target)?.includes(anchor),
    );
    expect(LINKS.length).toBeGreaterThan(100);
    expect(broken).toEqual([]);
  });

  it('has no page that no other links to', () => {
    const linked = new Set(LINKS.filter(({ page, target }) => page !== target).map(({ target }) => target));
    expect([...PAGES.keys()].filter((page) => page.startsWith('docs/') && !linked.has(page))).toEqual([]);
  });

  it('has a guide of under 8,000 words', () => {
    const words = [...PAGES]
      .filter(([page]) => page.startsWith('docs/guide/'))
      .flatMap(([, text]) => text.match(/\S+/g));
    expect(words.length).toBeGreaterThan(0);
    expect(words.length).toBeLessThan(8000);
  });
});
