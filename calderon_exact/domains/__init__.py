"""The domains that a user builds. Each holds exact numbers, and gives its boundary as `curves`.

    base, outline, smooth        what all domains, all simply connected ones, and all smooth ones share
    ellipse, polynomial, curve,  one kind each; `maps/` has the conformal maps of the first two
    polygon, composite/, media/
    gallery, description         a domain from text, and from a saved file
    validity/                    the tests that refuse what is no domain
    locate                       where a user's points lie
    placement, numbers           how a domain has been moved, and the ranges of the numbers that define it
    speed                        |z′| of an ellipse or a polynomial map, with its strip of analyticity
    polyline, pictures           sampled boundaries in doubles, and the picture in a notebook

"As given" means in the coordinates that the user wrote. A domain's "own" size and place are those after any `moved`
and `normalized`.
"""

from .base import Builders, Domain
from .composite.body import Body
from .composite.exterior import Exterior
from .gallery import domain
from .media.medium import Medium

# Every domain can make bodies, exteriors and media, which are domains themselves. They are handed to the base class
# here, so that it need not import its own subclasses.
Domain.builders = Builders(from_text=domain, body=Body, exterior=Exterior, medium=Medium)
