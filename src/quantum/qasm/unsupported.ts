// The parts of OpenQASM 3 that a `Circuit` cannot hold, by the word or sign that starts them.

const WORDS_BY_CONSTRUCT: Readonly<Record<string, string>> = {
  'A loop': 'for while break continue in',
  'A switch': 'switch case default',
  'A subroutine': 'def extern return',
  'A classical variable or cast': 'int uint float angle bool complex array',
  'A named constant': 'const',
  'An unbound parameter': 'input',
  'An output declaration': 'output',
  'An alias': 'let ++',
  'A slice': ':',
  'Symbolic timing': 'duration stretch durationof box',
  'Pulse calibration': 'cal defcal defcalgrammar',
  'A pragma': 'pragma #pragma',
  'An annotation': '@',
  'An early end': 'end',
  'An empty operation': 'nop',
  'Classical arithmetic': '& | ^ ~ % << >> += -= *= /= &= |= ^= %= popcount rotl rotr sizeof mod real imag',
};

/** What each is called in an error. */
export const UNSUPPORTED: ReadonlyMap<string, string> = new Map(
  Object.entries(WORDS_BY_CONSTRUCT).flatMap(([construct, words]) => words.split(' ').map((word) => [word, construct])),
);
