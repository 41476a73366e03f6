"""Read a table of stars into a `Catalog`, and estimate each star's flux in any band."""
