"""Wire protocols, the serial link and the virtual panel."""
