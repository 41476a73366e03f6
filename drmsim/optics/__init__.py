"""Reading a coronagraph's files, and reducing them to curves against separation.

In names, `lod` means units of lambda/D. A planet's "core" is the part of its PSF that the
photometry collects, and the "leak" is the starlight that gets past the coronagraph.
"""
