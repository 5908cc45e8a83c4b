"""`kwsp solve`. The folder is not called `solve`, which would hide the public function `kwsp.solve`."""
