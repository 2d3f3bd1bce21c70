export { BOARDS, type Board, type BoardPins, type Pin } from './boards.js';
export { CALIBRATIONS } from './calibrated.js';
export type { Calibration, Delays } from './calibration.js';
export { DEVICES, type Device, type DeviceName, resolveDevice } from './devices.js';
export { type DspShape, FABRICS, type Fabric, type RamShape } from './fabrics.js';
export { FAMILIES, FAMILY_NAMES, type Family, type FamilyName, SAFETY_FLAGS } from './families.js';
export { OPERATOR_DELAYS } from './operator-delays.js';
