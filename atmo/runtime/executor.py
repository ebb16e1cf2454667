"""What a solver may ask of the machines it runs on, and the version that stays in this process."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

Value = TypeVar("Value")
Held = TypeVar("Held", covariant=True)


class WorkerError(RuntimeError):
    """A task or an actor raised an error, or its process was lost. `__cause__` holds the details."""


class WorkerLostError(WorkerError):
    """The process or its node died, so the same work may well succeed elsewhere."""


class Handle(Protocol[Held]):
    """A value that may lie elsewhere or not be ready yet."""

    def get(self) -> Held: ...


class Actor(Protocol):
    """An object with state of its own, whose calls run one after another."""

    def call(self, method: str, *arguments: Any) -> Handle[Any]: ...

    def close(self) -> None: ...


class Executor(Protocol):
    """Runs tasks and hosts actors. It can be handed to an actor, which may then run tasks too.

    Functions and factories must be importable by name.
    `map`, `warm_up` and the `get` of an actor's call raise `WorkerError` when the work fails.
    """

    @property
    def workers(self) -> int: ...

    @property
    def starting(self) -> bool:
        """Whether a `warm_up` that did not wait is still under way."""
        ...

    def share(self, value: Value) -> Handle[Value]:
        """Store a value once for many tasks. A process unpacks it once, into writable arrays."""
        ...

    def map(self, function: Callable[..., Value], arguments: Sequence[tuple[Any, ...]]) -> list[Value]:
        """Run one task, on one core, for each tuple of arguments. Results keep their order."""
        ...

    def warm_up(self, function: Callable[..., object], *arguments: Any, wait: bool = True) -> None:
        """Run a function on every worker, so that later tasks do not wait for imports.

        It also waits for the actors spawned so far. Spawning them first gives the quickest start.
        Without `wait` it may return at once. Until the workers are ready, `map` then runs its tasks here,
        one after another. That suits short tasks, whose kernels this process has loaded.
        """
        ...

    def spawn(self, factory: Callable[..., object], *arguments: Any) -> Actor:
        """Start `factory(*arguments)` as an actor that reserves no core."""
        ...

    def first_done(self, calls: Sequence[Handle[Any]], timeout: float) -> int | None:
        """The position of a finished actor call, or None after `timeout` seconds."""
        ...


@dataclass(frozen=True)
class _Ready(Generic[Value]):
    value: Value

    def get(self) -> Value:
        return self.value


@dataclass(frozen=True)
class _Failed:
    error: Exception

    def get(self) -> Any:
        raise failure(self.error) from self.error


def failure(error: BaseException) -> WorkerError:
    """The error to raise for one that a task or an actor raised."""
    if isinstance(error, WorkerError):
        return WorkerError(str(error))
    return WorkerError(f"a worker failed with {type(error).__name__}: {error}")


def attempt(function: Callable[..., Value], *arguments: Any) -> Handle[Value]:
    try:
        return _Ready(function(*arguments))
    except Exception as error:
        return _Failed(error)


@dataclass(frozen=True)
class _LocalActor:
    target: Handle[object]

    def call(self, method: str, *arguments: Any) -> Handle[Any]:
        return attempt(lambda: getattr(self.target.get(), method)(*arguments))

    def close(self) -> None:
        """A plain object holds no process."""


class InProcessExecutor:
    """Does everything at once, in the calling process."""

    workers, starting = 1, False

    def share(self, value: Value) -> Handle[Value]:
        return _Ready(value)

    def map(self, function: Callable[..., Value], arguments: Sequence[tuple[Any, ...]]) -> list[Value]:
        return [attempt(function, *each).get() for each in arguments]

    def warm_up(self, function: Callable[..., object], *arguments: Any, wait: bool = True) -> None:
        attempt(function, *arguments).get()

    def spawn(self, factory: Callable[..., object], *arguments: Any) -> Actor:
        return _LocalActor(attempt(factory, *arguments))

    def first_done(self, calls: Sequence[Handle[Any]], timeout: float) -> int | None:
        return 0 if calls else None
