"""`noisy=True`. A simulation costs far more than this search, so one text serves both backends."""

from .run import NoisyRun as NoisyRun
