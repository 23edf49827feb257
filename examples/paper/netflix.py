"""
Netflix Prize
=============

11% of the rankings are reversed. Takes the path of PrefLib's ``00004-00000196.soc`` (Bennett
and Lanning, 2007).
"""

from _reversal import reverse_and_recover

reverse_and_recover(0.11)
