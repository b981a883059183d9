"""The gallery that `thalweg demo` draws."""

import tempfile

from PIL import Image

from thalweg.cli import main

with tempfile.TemporaryDirectory() as folder:
    main(["demo", "-o", folder])
    with Image.open(f"{folder}/gallery.png") as gallery:
        gallery.save("gallery.jpg", quality=90, subsampling=0)
