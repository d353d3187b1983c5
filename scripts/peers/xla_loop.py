# mypy: disable-error-code="import-not-found, import-untyped"
"""A Keras model trained by a custom loop, in which XLA compiles a whole epoch as one program.

No setting of Keras does this: `jit_compile` covers a single step.
"""

from dataclasses import dataclass
from typing import ClassVar

from .keras_network import Keras, KerasTrainer
from .work import Array, Trainings, Work


@dataclass(frozen=True)
class XlaLoop:
    library: ClassVar[str] = "a custom XLA loop"

    def __str__(self) -> str:
        return self.library

    def prepare(self, work: Work) -> "LoopTrainer":
        assert isinstance(work, Trainings) and not work.network.front
        return LoopTrainer(work)


class LoopTrainer(KerasTrainer):
    def __init__(self, work: Trainings) -> None:
        import tensorflow as tf

        batches = work.steps // work.network.epochs
        inputs = tf.constant(work.split.inputs.reshape(batches, work.network.batch_size, -1))
        targets = tf.constant(work.split.targets.reshape(batches, -1))

        def step(batch: Array) -> list[Array]:
            self.model.train_step((inputs[batch], targets[batch]))
            return [batch + 1]

        def epoch() -> None:
            tf.while_loop(lambda batch: batch < batches, step, [0])

        self.epoch = tf.function(epoch, jit_compile=True, autograph=False)
        super().__init__(Keras(jit_compile=True, steps_per_execution=batches), work)

    def execute(self) -> None:
        self.epoch()
