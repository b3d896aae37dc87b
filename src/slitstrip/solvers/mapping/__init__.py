"""The map from a strip with smooth holes onto a strip with slits, by Fourier series."""
