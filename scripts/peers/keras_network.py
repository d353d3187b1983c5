# mypy: disable-error-code="import-not-found, import-untyped"
"""Keras on TensorFlow, for MLPs and CNNs.

Training calls the compiled function that `fit` calls, on batches that are already in memory. That
spares Keras the set-up, callbacks and pauses between epochs, which short work would exaggerate.
"""

from dataclasses import dataclass
from time import perf_counter
from typing import Any, ClassVar

from .work import Array, Model, Network, Timing, Trainings, Work

CLASSES = 10
SCORED_IMAGES = 100


@dataclass(frozen=True)
class Keras:
    jit_compile: bool
    steps_per_execution: int
    library: ClassVar[str] = "Keras"

    def __str__(self) -> str:
        jit = "on" if self.jit_compile else "off"
        return f"Keras (jit_compile {jit}, steps_per_execution {self.steps_per_execution})"

    def prepare(self, work: Work) -> "KerasTrainer":
        assert isinstance(work, Trainings) and work.steps % self.steps_per_execution == 0
        return KerasTrainer(self, work)


def build(network: Network, shape: tuple[int, ...]) -> Model:
    """The network as the harness defines it; a classifier ends in logits."""
    import keras
    from keras import layers

    def dropout() -> list[Any]:
        return [layers.Dropout(network.dropout)] if network.dropout else []

    stack = [keras.Input(shape)]
    if front := network.front:
        for _ in range(front.blocks):
            stack.append(layers.Conv2D(front.filters, front.kernel, activation="relu"))
            if front.pool > 1:
                stack.append(layers.MaxPooling2D(front.pool, padding="same"))
        stack += [layers.Flatten(), *dropout()]
    for _ in range(network.layers):
        stack.append(layers.Dense(network.width, activation="relu"))
        if not front:
            stack += dropout()
    return keras.Sequential([*stack, layers.Dense(CLASSES if front else 1)])


class KerasTrainer:
    def __init__(self, setting: Keras, work: Trainings) -> None:
        import keras
        import tensorflow as tf

        # Every new network is traced, which TensorFlow warns of.
        tf.get_logger().setLevel("ERROR")
        self.work, self.stride = work, setting.steps_per_execution
        network, split = work.network, work.split
        self.model = model = build(network, split.inputs.shape[1:])
        optimizer = keras.optimizers.Adam if network.optimizer == "adam" else keras.optimizers.SGD
        cross_entropy = keras.losses.SparseCategoricalCrossentropy(from_logits=True)
        model.compile(
            optimizer=optimizer(work.rates[0]),
            loss=cross_entropy if network.front else "mse",
            jit_compile=setting.jit_compile,
            steps_per_execution=self.stride,
        )
        model.optimizer.build(model.trainable_variables)
        self.fresh_optimizer = [variable.numpy() for variable in model.optimizer.variables]
        model.make_train_function()

        def batched(rows: Array) -> Array:
            return rows.reshape(-1, network.batch_size, *rows.shape[1:])

        batches = tf.data.Dataset.from_tensor_slices(
            (batched(split.inputs), batched(split.targets))
        )
        options = tf.data.Options()
        # Handing a cached batch over from another thread costs more than fetching it.
        options.autotune.enabled = False
        options.experimental_optimization.inject_prefetch = False
        self.batches = batches.cache().repeat().with_options(options)
        for _ in self.batches.take(len(batches) + 1):
            pass
        self.iterator = iter(self.batches)
        # Images are scored in equal pieces that stay in the cache, and a table's rows at once.
        pieces = len(split.score_inputs) // SCORED_IMAGES if network.front else 1
        self.score_batches = tf.split(split.score_inputs, pieces)
        self.predict = tf.function(model, jit_compile=setting.jit_compile, autograph=False)
        self.train(self.stride)

    def execute(self) -> None:
        """Take `stride` steps."""
        self.model.train_function(self.iterator)

    def train(self, steps: int) -> None:
        for _ in range(steps // self.stride):
            self.execute()
        # Reading a variable waits for every step.
        self.model.optimizer.iterations.numpy()

    def score(self) -> float:
        import numpy as np
        from scipy.special import log_softmax

        outputs = np.concatenate([self.predict(batch).numpy() for batch in self.score_batches])
        targets = self.work.split.score_targets
        if self.work.network.front:
            return float(-log_softmax(outputs, axis=1)[np.arange(len(targets)), targets].mean())
        return float(np.sqrt(np.mean((outputs[:, 0] - targets) ** 2)))

    def reset(self, rate: float, seed: int) -> None:
        """Start afresh in the same variables, so that nothing is traced or compiled again."""
        import numpy as np

        generator = np.random.default_rng(seed)
        for variable in self.model.trainable_variables:
            shape = tuple(variable.shape)
            fans = np.prod(shape[:-2]) * sum(shape[-2:])
            glorot = np.sqrt(6 / fans) if len(shape) > 1 else 0.0
            variable.assign(generator.uniform(-glorot, glorot, shape).astype(np.float32))
        optimizer = self.model.optimizer
        for variable, value in zip(optimizer.variables, self.fresh_optimizer, strict=True):
            variable.assign(value)
        optimizer.learning_rate = rate
        self.iterator = iter(self.batches)

    def probe(self, seconds: float) -> float:
        start, calls = perf_counter(), list[float]()
        while not calls or perf_counter() - start < seconds:
            before = perf_counter()
            self.train(self.stride)
            calls.append(perf_counter() - before)
        return (
            sorted(calls)[(len(calls) - 1) // 2] / self.stride * self.work.steps * self.work.count
        )

    def run(self, share: int, shares: int) -> Timing:
        self.predict(self.score_batches[0])
        seconds, errors = 0.0, dict[tuple[float, ...], list[float]]()
        for repeat in range(share, self.work.repeats, shares):
            for rate in self.work.rates:
                self.reset(rate, repeat)
                start = perf_counter()
                self.train(self.work.steps)
                errors.setdefault((rate,), []).append(self.score())
                seconds += perf_counter() - start
                if (steps := int(self.model.optimizer.iterations.numpy())) != self.work.steps:
                    raise RuntimeError(f"Keras took {steps} steps instead of {self.work.steps}")
        return Timing(seconds, errors)
