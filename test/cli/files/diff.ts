import { fixed, kernel } from 'millrace';

const s = fixed(16, 8);
export default kernel({ name: 'diff', shape: [4], inputs: { x: s }, outputs: { y: s } }, ({ x }) => ({
  y: x.sub(x.at(-1)).to(s, { overflow: 'wrap' }),
}));
