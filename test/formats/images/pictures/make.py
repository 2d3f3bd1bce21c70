"""Writes most pictures of this folder, and digests of what OpenCV reads from all of them.

Run it here, with OpenCV, Pillow and tifffile installed. The tests need only its results.
"""
import glob, hashlib, json, struct
import cv2, numpy as np, tifffile
from PIL import Image

random = np.random.default_rng(1)
noise = lambda *shape: random.integers(0, 256, shape, dtype=np.uint8)
colour = Image.fromarray(noise(11, 19, 3))
square = Image.fromarray(noise(18, 18, 3))


def patch(name, mark, offset, value):
    content = bytearray(open(name, 'rb').read())
    content[content.index(mark) + offset] = value
    open(name, 'wb').write(content)


def bmp(name, width, height, bits, method, table, pixels):
    start = 54 + len(table)
    header = struct.pack('<IIIIiiHHIIiiII', start + len(pixels), 0, start, 40, width, height, 1, bits, method, len(pixels), 0, 0, 0, 0)
    open(name, 'wb').write(b'BM' + header + table + pixels)


blocks = np.kron(np.arange(1, 7).reshape(2, 3) * 40, np.ones((8, 8))).astype(np.uint8)
Image.fromarray(blocks).convert('RGB').save('six-blocks.jpg', quality=95, optimize=True)
colour.save('422.jpg', subsampling=1, optimize=True)
colour.save('444-progressive.jpg', subsampling=0, progressive=True, quality=98)
colour.crop((0, 0, 3, 5)).save('narrow.jpg', optimize=True)
colour.convert('L').save('grey.jpg', optimize=True)
square.save('440.jpg', subsampling=1, optimize=True)
patch('440.jpg', b'\xff\xc0', 11, 0x12)
for name in ('cmyk.jpg', 'ycck.jpg'):
    Image.fromarray(noise(9, 9, 4), 'CMYK').save(name, optimize=True)
patch('ycck.jpg', b'Adobe', 11, 2)

Image.fromarray(noise(50, 50) // 16).save('lzw.tif', compression='tiff_lzw')
colour.convert('1').save('bilevel-packbits.tif', compression='packbits')
colour.convert('P').save('palette.tif', compression='tiff_adobe_deflate')
Image.fromarray(noise(5, 4, 4), 'CMYK').save('cmyk.tif')
colour.convert('YCbCr').save('jpeg.tif', compression='jpeg')
colour.convert('L').save('turned.tif', tiffinfo={274: 6})
Image.fromarray(noise(5, 7) / np.float32(7)).save('float-predictor.tif', compression='tiff_lzw', tiffinfo={317: 3})
tifffile.imwrite('tiles.tif', noise(18, 19).astype(np.uint16) * 201, tile=(16, 16), compression='zlib', predictor=True, byteorder='>')
tifffile.imwrite('planes.tif', noise(3, 5, 6), photometric='rgb', planarconfig='separate', bigtiff=True, rowsperstrip=2)
tifffile.imwrite('signed.tif', noise(4, 5).astype(np.int16) - 99)
tifffile.imwrite('pages.tif', noise(2, 5, 6), photometric='miniswhite')

colour.convert('1').save('bilevel.bmp')
bmp('palette4.bmp', 5, 3, 4, 0, random.bytes(64), random.bytes(12))
bmp('565-top-down.bmp', 5, -3, 16, 3, struct.pack('<III', 0xF800, 0x7E0, 0x1F), random.bytes(36))
bmp('padded32.bmp', 5, 3, 32, 0, b'', random.bytes(60))
bmp('runs8.bmp', 5, 3, 8, 1, random.bytes(1024), bytes([2, 7, 0, 3, 1, 2, 3, 0, 0, 0, 5, 9, 0, 0, 0, 2, 2, 0, 3, 4, 0, 1]))
bmp('runs4.bmp', 6, 2, 4, 2, random.bytes(64), bytes([3, 0x12, 0, 3, 0x45, 0x60, 0, 0, 6, 0x9A, 0, 1]))

digests = {}
for name in sorted(glob.glob('*.jpg') + glob.glob('*.tif') + glob.glob('*.bmp')):
    read = cv2.imread(name, cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH)
    samples = read[:, :, ::-1] if read.ndim == 3 else read
    digest = hashlib.sha256(samples.astype('<f8').tobytes()).hexdigest()[:16]
    digests[name] = f'{read.shape[0]} {read.shape[1]} {digest}'
open('opencv.json', 'w').write(json.dumps(digests, indent=2) + '\n')
