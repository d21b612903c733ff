"""From a domain to a matrix, a spectrum or one solution. Each method is a folder, and `methods` chooses among them."""

import sys

from . import number_list

sys.modules[f"{__name__}.values"] = number_list  # the name by which pickles of release 1.0 know it
