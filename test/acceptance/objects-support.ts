/** OpenCV's objects in a binary image, as xmin, xmax, ymin, ymax and area. */
export function openCvRecords(cv, image, { width, height }, connectivity) {
  const source = cv.matFromArray(height, width, cv.CV_8UC1, image);
  const results = [new cv.Mat(), new cv.Mat(), new cv.Mat()];
  const count = cv.connectedComponentsWithStats(source, ...results, connectivity, cv.CV_32S);
  const stats = results[1].data32S.slice();
  for (const mat of [source, ...results]) mat.delete();
  return Array.from({ length: count - 1 }, (_, object) => {
    const [left, top, across, down, area] = stats.subarray(5 * (object + 1));
    return [left, left + across - 1, top, top + down - 1, area];
  });
}

/** Records as sorted lines, since their order differs from core to core. */
export const sorted = (records) => records.map((record) => Object.values(record).join()).sort();
