"""Wave physics on arrays. Time runs as exp(−iωt) unless a function says otherwise."""
