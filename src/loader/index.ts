export { digestOf, digestOfFiles, importCandidates } from './digest.js';
export { catalogueNameOf, subjectFrom, subjectOf } from './lookup.js';
export { type Parameters, parseValue, readDevice, type Settings, settingsFrom } from './settings.js';
export type { Built, DesignFunction, Source, Subject } from './subject.js';
export { loadUserModule, userCodeError } from './user-module.js';
