"""Networks: `readers` turn a file into `tables` of links or into `streets`; `exchange` is our own export."""
