"""
Mechanical Turk Dots
====================

A quarter of the rankings are reversed. Takes the path of a file of PrefLib's series 00024
(Mao, Procaccia and Chen, 2013), such as ``00024-00000003.soc``.
"""

from _reversal import reverse_and_recover

reverse_and_recover(0.25)
