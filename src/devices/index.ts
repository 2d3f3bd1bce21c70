export { DEVICES, type Device, resolveDevice } from './devices.js';
export { type ErrorDetails, type ErrorKind, MillraceError } from './error.js';
export { FAMILIES, FAMILY_NAMES, type Family, type FamilyName } from './families.js';
export { suggest } from './suggest.js';
