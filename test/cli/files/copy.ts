import { fixed, kernel } from 'millrace';
export default kernel({ name: 'copy', inputs: { x: fixed(16, 8) }, outputs: { y: fixed(16, 8) } }, ({ x }) => ({
  y: x,
}));
