"""The form that launches a study: the launch form, where any field may hold several values."""

from typing import Any

from django import forms

from solver.model.numbers import typed
from solver.search.options import whole_number
from tai256c_site.jobs.models import NAME_LENGTH
from tai256c_site.jobs.pages.forms import OptionsForm, choice_field, text_field
from tai256c_site.jobs.running import restricting
from tai256c_site.studies import plan, values
from tai256c_site.studies.submission import checked_instance

EACH = "each"


class StudyForm(OptionsForm):
    options = {name: one for name, one in plan.OPTIONS.items() if name != "start"}
    GROUPED = {"seed": ""}  # among the main fields

    name = text_field(
        "Name", "Shown in lists and captions.", placeholder="after the instances", maxlength=NAME_LENGTH
    )
    instance = text_field("Instances", "Names or ranges, as in tai64c grey:8x8:2..32")
    problem = forms.Field(
        label="And stored problems",
        help_text="Choose any number, with Ctrl or ⌘.",
        required=False,
        widget=forms.SelectMultiple({"size": 3}),
    )
    target = text_field("Targets", "With spaces between. Empty: the optimum.", placeholder="the optimum")
    seed = text_field("Seeds", "Several show the spread, as in 0 1 2 or 0..9", placeholder="0")
    kind = choice_field(
        "Each job",
        "An estimate needs a target.",
        {"solve": "solves", "verify": "solves, and is verified", "estimate": "estimates its tree"},
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, option in self.options.items():
            if option.is_switch or option.choices:
                widget = self.fields[name].widget
                widget.choices = [
                    *widget.choices,
                    (EACH, "on and off" if option.is_switch else "each in turn"),
                ]

    def clean(self) -> dict[str, Any]:
        """Returns the fields that `submission.launch` takes, and sets `jobs` to the number of jobs."""
        given = self.cleaned_data
        kind = given.get("kind") or "solve"
        fields = {
            "name": given.get("name"),
            "kind": "solve" if kind == "verify" else kind,
            "verify": kind == "verify",
        }
        with self.checking("problem"):
            fields["problems"] = [whole_number(pk, "a problem", 1) for pk in given.get("problem") or ()]
            for pk in fields["problems"]:
                checked_instance(pk)
        if "instance" in given:
            with self.checking("instance"):
                fields["instances"] = values.split("instance", given["instance"])
                for instance in plan.expand_instances(fields["instances"], fields.get("problems", [])):
                    checked_instance(instance)
        for name in plan.OPTIONS:
            if given.get(name) and (kind == "estimate" or name not in plan.SAMPLING):
                with self.checking(name):
                    fields[name] = _checked_values(name, given[name])
        if kind == "estimate" and given.get("target") == "":
            self.add_error("target", "The targets must be given for estimates: a tree depends on its target")
        self.check_restrictions(None)  # the launch holds the fixed variables against each instance
        if not self.errors:
            with self.checking(None):
                self.jobs = len(plan.Plan.of(fields).runs)
        return fields | restricting.taken_from(dict(given))


def _checked_values(name: str, text: str) -> list[Any]:
    option = plan.OPTIONS[name]
    every = [True, False] if option.is_switch else list(option.choices) or [text]
    found = plan.axis(name, every if text == EACH else values.split(name, text))
    for value in found:
        option.checked(name, value)
    return sorted(found, key=lambda value: typed(value, "the target")) if name == "target" else found
