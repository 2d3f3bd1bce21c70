// Phrases that error messages share.

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const substitution = previous[column - 1] + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(substitution, previous[column] + 1, current[column - 1] + 1));
    }
    previous = current;
  }
  return previous[b.length];
}

/** The closing sentence of an "unknown name" error: the likely spelling if there is one, else all the choices. */
export function suggest(given: string, choices: readonly string[]): string {
  if (choices.length === 0) return 'There are none.';
  const typed = given.slice(0, 100).toLowerCase();
  const distances = choices.map((choice) => editDistance(typed, choice.toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const isSlip = least <= Math.max(2, typed.length / 4) && least < typed.length;
  // `en` for `enable`, and `init` for `initial`.
  const longer = choices.filter((choice) => typed.length > 1 && choice.toLowerCase().startsWith(typed));
  const meant = isSlip ? choices[distances.indexOf(least)] : longer.length === 1 && longer[0];
  return meant ? `Did you mean \`${meant}\`?` : `Choose from: ${choices.slice(0, 40).join(', ')}.`;
}

/** A piece of the user's text, made short and printable for a message. */
export function quote(text: string): string {
  return `\`${text.slice(0, 40).replace(/\p{C}/gu, '?')}${text.length > 40 ? '…' : ''}\``;
}
