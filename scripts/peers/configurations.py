"""The networks and the grid that are timed."""

import random

from .work import Blocks, Network

BASE_MLP = Network(layers=2, width=30, batch_size=100, epochs=20)

# The eight corners in layers, width and batch, the centre, and a point with dropout whose width
# fills no vector register evenly. Epochs only set how long each is timed.
MLP_SPACE = (
    Network(layers=1, width=1, batch_size=100, epochs=40),
    Network(layers=1, width=1, batch_size=2050, epochs=400),
    Network(layers=1, width=40, batch_size=100, epochs=30),
    Network(layers=1, width=40, batch_size=2050, epochs=150),
    Network(layers=21, width=1, batch_size=100, epochs=8),
    Network(layers=21, width=1, batch_size=2050, epochs=50),
    Network(layers=21, width=40, batch_size=100, epochs=4),
    Network(layers=21, width=40, batch_size=2050, epochs=10),
    Network(layers=11, width=20, batch_size=1025, epochs=25),
    Network(layers=5, width=17, batch_size=410, epochs=20, dropout=0.2),
)

TWO_BLOCKS = Network(
    layers=0, width=1, batch_size=100, epochs=2, optimizer="sgd", front=Blocks(2, kernel=5, pool=2)
)

# The box of the neighbourhood search paper, in steps of a factor of four.
CS = tuple(2.0**power for power in range(-8, 3, 2))
GAMMAS = tuple(2.0**power for power in range(-8, 9, 2))


def sides(front: Blocks) -> list[int]:
    """The side of each convolution's output on MNIST; below 1, the shape is impossible."""
    side, outputs = 28, []
    for _ in range(front.blocks):
        outputs.append(side - front.kernel + 1)
        side = -(-outputs[-1] // front.pool)
    return outputs


def cnn_family(count: int = 10, seed: int = 0) -> list[Network]:
    """Uniform draws from the sparse grid thesis's nine-parameter space, epochs and rate aside."""
    generator = random.Random(seed)

    def whole(low: int, high: int) -> int:
        # Only `random()` is promised to give the same numbers in every version of Python.
        return low + int(generator.random() * (high - low + 1))

    family: list[Network] = []
    while len(family) < count:
        front = Blocks(blocks=whole(1, 3), kernel=whole(1, 4), pool=whole(1, 3))
        network = Network(
            layers=whole(1, 3),
            width=whole(1, 7),
            batch_size=whole(200, 1000),
            epochs=4,
            dropout=whole(0, 999) / 1000,
            front=front,
        )
        if min(sides(front)) >= 1:
            family.append(network)
    return family
