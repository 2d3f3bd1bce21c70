import { ecp5Project } from './ecp5.js';
import { fusesocProject } from './fusesoc.js';
import { vivadoProject } from './vivado.js';

/** The tools that a design can be handed to. */
export const PROJECTS = { vivado: vivadoProject, ecp5: ecp5Project, fusesoc: fusesocProject } as const;
export type Project = keyof typeof PROJECTS;
