"""The public docstrings match the signatures, and their examples run."""

import dataclasses
import doctest
import inspect
from functools import cached_property

import pytest
from numpydoc.docscrape import NumpyDocString

import drmsim

# Each group must have an example in at least one of its docstrings.
MAIN_FUNCTIONS = [
    "load_mission",
    "precompute",
    "run",
    "summarize",
    "render",
    "replay",
    "sweep",
    "solve",
    "read_catalog",
    "save load",
    "exposure",
    "completeness",
]


def defined_by_drmsim(thing):
    return getattr(thing, "__module__", "").partition(".")[0] == "drmsim"


def drmsim_classes(cls):
    """Return the class and those of its base classes that drmsim defines."""
    return [base for base in cls.__mro__ if defined_by_drmsim(base)]


def public_members(cls):
    """Yield the name and the definition of each public method and property."""
    for base in reversed(drmsim_classes(cls)):
        for name in [name for name in vars(base) if not name.startswith("_")]:
            member = vars(base)[name]
            if isinstance(member, classmethod | staticmethod):
                member = member.__func__
            is_method = inspect.isfunction(member) and defined_by_drmsim(member)
            if is_method or isinstance(member, property | cached_property):
                yield name, member


NAMES = {name: getattr(drmsim, name) for name in drmsim.__all__ if name != "__version__"}
CLASSES = {name: thing for name, thing in NAMES.items() if inspect.isclass(thing)}
PUBLIC = NAMES | {
    f"{owner}.{name}": member
    for owner, cls in CLASSES.items()
    for name, member in public_members(cls)
}
FUNCTIONS = [name for name, thing in PUBLIC.items() if callable(thing) and name not in CLASSES]


def parsed(thing):
    return NumpyDocString(inspect.cleandoc(thing.__doc__ or ""))


def listed(thing, *sections):
    """Return the names in these sections of a docstring, having checked that each is described."""
    entries = [entry for section in sections for entry in parsed(thing)[section]]
    assert [entry.name for entry in entries if not (entry.type and entry.desc)] == []
    return [name.strip(" *\\") for entry in entries for name in entry.name.split(",")]


def fields_of(cls):
    """Return the public fields of a dataclass, a pydantic model or an annotated class."""
    if dataclasses.is_dataclass(cls):
        names = [field.name for field in dataclasses.fields(cls)]
    elif hasattr(cls, "model_fields"):
        names = list(cls.model_fields)
    else:
        names = [name for base in drmsim_classes(cls) for name in inspect.get_annotations(base)]
    return {name for name in names if not name.startswith("_")}


def examples_of(name):
    thing = drmsim if name == "drmsim" else PUBLIC[name]
    return doctest.DocTestParser().get_doctest(thing.__doc__ or "", {}, name, None, None)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_starts_with_a_summary(name):
    assert " ".join(parsed(PUBLIC[name])["Summary"]).endswith(".")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_exactly_its_parameters(name):
    function = PUBLIC[name]
    parameters = [p for p in inspect.signature(function).parameters if p not in ("self", "cls")]
    assert listed(function, "Parameters", "Other Parameters") == parameters


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_what_it_returns(name):
    function = PUBLIC[name]
    returns = inspect.signature(function).return_annotation
    # A context manager that gives its block no value is annotated as Iterator[None].
    if returns not in (None, "None") and not str(returns).endswith("Iterator[None]"):
        assert parsed(function)["Returns"] or parsed(function)["Yields"]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_its_attributes(name):
    cls = CLASSES[name]
    documented = {each for base in drmsim_classes(cls) for each in listed(base, "Attributes")}
    assert fields_of(cls) - documented == set(), "these attributes are not documented"
    assert documented - fields_of(cls) - set(dir(cls)) == set(), "these attributes do not exist"


@pytest.mark.parametrize("names", MAIN_FUNCTIONS)
def test_a_main_function_has_an_example(names):
    assert any(examples_of(name).examples for name in names.split())


@pytest.mark.parametrize("name", [n for n in ("drmsim", *PUBLIC) if examples_of(n).examples])
def test_the_examples_run(name):
    """Each docstring starts with nothing imported, and in an empty folder."""
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(examples_of(name), out=report.append)
    assert not outcome.failed, "".join(report)
