"""The Django side of the portal, with one package for each subject."""

from midp import moved

moved.install()
