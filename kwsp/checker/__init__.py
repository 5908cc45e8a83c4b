"""The checker. The folder is not called `check`, which would hide the public function `kwsp.check`."""
