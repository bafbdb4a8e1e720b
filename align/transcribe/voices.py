def load_sample(path):
    raise NotImplementedError
