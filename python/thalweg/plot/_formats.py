"""The formats of pictures. They have a module apart so that help needn't import matplotlib."""

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
ANIMATION_SUFFIXES = (".gif",)
