from midp import moved

moved.install()
