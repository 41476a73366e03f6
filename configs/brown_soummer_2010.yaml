# The study of Brown & Soummer (2010) with the filters and times of their Table 3, which the
# catalog carries. Those times hold only for delta_mag0 = 26; all completeness is computed.
name: Brown & Soummer (2010)
extends: jwst_starshade

catalog:
  path: brown_soummer_2010
