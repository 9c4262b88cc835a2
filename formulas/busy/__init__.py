"""Busy periods: their length, and the number served."""

from derive.core.entry import Chapter

from . import equation

CHAPTER = Chapter("Busy periods", "", (equation.joint_transform, equation.duration_lst))
