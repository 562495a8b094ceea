"""What an engineer knows about plans, in the form in which a search can use it."""


from wellwright.field.decisions import Layout
from wellwright.field.decoder import Decoder
from wellwright.field.geometry import Geometry
from wellwright.field.ground import Ground
from wellwright.optimize.blackbox import Guide, Vector


def field_guide(
    layout: Layout, decoder: Decoder, geometry: Geometry, ground: Ground, start: Vector
) -> Guide:
    return Guide()
