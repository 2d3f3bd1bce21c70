// In a checkout, a thread needs a TypeScript loader before it can load thread.ts. The built package has no need of this.
import { register } from 'tsx/esm/api';

register();
export default (await import('./thread.js')).default;
