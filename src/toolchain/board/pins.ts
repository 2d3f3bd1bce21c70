// Boards by name or from a pin file, and the pin file that a build writes.
import { basename } from 'node:path';
import { BOARDS, type Board, type BoardPins, type Device, type Pin, resolveDevice } from '../../devices/index.js';
import { aboutFile, readText } from '../../formats/index.js';
import { MillraceError, suggest } from '../../support/index.js';
import { partArguments } from '../synthesis/nextpnr.js';

type Role = keyof BoardPins;

/** The names that a pin file may use, in any case. With `_n` after it, a name is active low. */
const NAMES: Readonly<Record<Role, readonly string[]>> = {
  oscillator: ['clk', 'clock', 'oscillator'],
  rx: ['rx', 'uart_rx', 'ser_rx'],
  tx: ['tx', 'uart_tx', 'ser_tx'],
  reset: ['reset', 'rst'],
  running: ['running'],
  fault: ['fault'],
};
const ROLES = Object.keys(NAMES) as Role[];
const REQUIRED: readonly Role[] = ['oscillator', 'rx', 'tx'];
const USUAL_BAUD = 115_200;

const badPins = (message: string): MillraceError => new MillraceError('bad-pins', message);

function roleOf(net: string): { role: Role; activeLow: boolean } | undefined {
  const name = net.toLowerCase().replace(/_n$/, '');
  const activeLow = name.length < net.length;
  const role = ROLES.find((each) => NAMES[each].includes(name));
  return role && !(activeLow && REQUIRED.includes(role)) ? { role, activeLow } : undefined;
}

/** The words after `set_io`, whose options may stand anywhere. */
function readPlacement(words: readonly string[]): { net: string; pin: string; pullUp: boolean } | undefined {
  const valued = (index: number): boolean => /^-pullup(_resistor)?$/.test(words[index] ?? '');
  const [net, pin, ...rest] = words.filter((word, index) => !word.startsWith('-') && !valued(index - 1));
  if (!/^[A-Za-z]{0,2}\d{1,3}$/.test(pin ?? '') || rest.length > 0) return undefined;
  const pullUp = words.some((word, index) => word === '-pullup' && /^(yes|1)$/.test(words[index + 1]));
  return { net, pin: pin.toUpperCase(), pullUp };
}

export function parsePins(text: string): Pick<Board, 'pins' | 'oscillatorMHz'> {
  const pins: Partial<Record<Role, Pin>> = {};
  let oscillatorMHz: number | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const refuse = (rule: string): MillraceError => badPins(`Line ${index + 1}: ${rule}`);
    const [command, ...words] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (command === 'set_frequency') {
      if (words.length !== 2 || !/^\d+(\.\d*)?$/.test(words[1]) || Number(words[1]) === 0) {
        throw refuse('write a frequency in MHz, as in `set_frequency clk 12.5`.');
      }
      if (roleOf(words[0])?.role === 'oscillator') oscillatorMHz = Number(words[1]);
    } else if (command === 'set_io') {
      const placement = readPlacement(words);
      if (!placement) throw refuse('write a name and a pin, as in `set_io clk J3`.');
      const { role, activeLow } = roleOf(placement.net) ?? {};
      if (!role) continue;
      const rival = ROLES.find((other) => (other === role ? pins[other] : pins[other]?.pin === placement.pin));
      if (rival) throw refuse(`\`${NAMES[rival][0]}\` already has the pin ${pins[rival]?.pin}.`);
      pins[role] = { pin: placement.pin, activeLow, pullUp: placement.pullUp };
    } else if (command !== '') throw refuse('a pin file has only `set_io` and `set_frequency` lines.');
  }
  const missing = REQUIRED.find((role) => !pins[role]);
  if (missing) throw badPins(`It needs a line \`set_io ${NAMES[missing][0]} PIN\`.`);
  if (oscillatorMHz === undefined)
    throw badPins("It needs the oscillator's rate in MHz, as in `set_frequency clk 12`.");
  return { pins: pins as BoardPins, oscillatorMHz };
}

/** A known board, or a `.pcf` file for `device`. A known board must have that device, if one is given. */
export async function resolveBoard(name: string, device: string | Device | undefined): Promise<Board> {
  const known = BOARDS.find((board) => board.name === String(name).toLowerCase());
  if (known) {
    const wanted = resolveDevice(device ?? known.device);
    if (wanted.name === known.device.name) return known;
    const remedy = `Build it for the device \`${known.device.name}\`.`;
    throw new MillraceError(
      'wrong-device',
      `The ${known.name} has an ${known.device.name}, not the ${wanted.name}. ${remedy}`,
    );
  }
  if (typeof name !== 'string' || !/\.pcf$/i.test(name)) {
    const names = BOARDS.map((board) => board.name);
    throw new MillraceError(
      'unknown-board',
      `\`${name}\` is not a board or a .pcf file. ${suggest(String(name), names)}`,
    );
  }
  const part = resolveDevice(device);
  partArguments(part);
  const text = await readText(name);
  return { name: basename(name), device: part, baud: USUAL_BAUD, ...(await aboutFile(name, () => parsePins(text))) };
}

/** The name of a pin in the board's top module. */
export const pinName = (role: string, { activeLow }: Pin): string => (activeLow ? `${role}_n` : role);

export function pinFile({ pins, oscillatorMHz }: Board): string {
  const lines = ROLES.flatMap((role) => {
    const place = pins[role];
    return place ? [`set_io ${place.pullUp ? '-pullup yes ' : ''}${pinName(role, place)} ${place.pin}`] : [];
  });
  return ['# Generated by Millrace.', ...lines, `set_frequency oscillator ${oscillatorMHz}`, ''].join('\n');
}
