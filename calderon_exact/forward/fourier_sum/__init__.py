"""The Fourier sum, for disks, ellipses and polynomial maps, with every bound that its certificates rest on."""
