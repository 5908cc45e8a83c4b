"""The short forms of the guide: machines with their changeovers and people, products with their times, and orders."""

from dataclasses import replace

from kwsp.model.control import Priority
from kwsp.model.faults import Place
from kwsp.model.project import ChangeoverTable, Operation
from kwsp.model.resources import Resource
from kwsp.screens.editing.groups import Groups
from kwsp.screens.editing.kind import ItemRow, Values, validated
from kwsp.screens.editing.orders import Orders
from kwsp.screens.editing.recipes import Technologies
from kwsp.screens.widgets.fields import (
    DurationField,
    Field,
    FieldError,
    TextField,
    WholeField,
    WorkTimeField,
)


class FirstGroups(Groups):
    """Groups, each with one time for every changeover and a crew of which each machine needs one person."""

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        if row is not None:
            raise FieldError("name", "There is a group of this name already.")
        return [
            TextField("name", "Name", help="What these machines do, such as saw. They share one queue."),
            *self.special_fields(values, row)["machines"],
            DurationField("setup", "Changeover", clock=self.clock, optional=True, placeholder="none",
                          help="The time from one product to another, such as 20 or 1h30."),
            TextField("crew", "Run by", optional=True, placeholder="no one in short supply",
                      help="A crew, such as operators. Each running machine takes one of its people."),
            WholeField("people", "People in the crew", minimum=1, optional=True, placeholder="1, or as given before"),
        ]  # fmt: skip

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "machine_names": 1}

    def save(self, values: Values, row: ItemRow | None, after: ItemRow | None = None) -> Place:
        project, name, crew = self.project, values["name"], values["crew"]
        if values["people"] and not crew:
            raise FieldError("crew", "Name the crew that these people belong to.")
        tables, crews = dict(project.changeovers), {each.name: each for each in project.resources}
        if values["setup"]:
            tables[name] = ChangeoverTable(default=values["setup"])
        if crew and (values["people"] or crew not in crews):
            crews[crew] = validated(Resource, {"name": crew, "capacity": values["people"] or 1})
        with self.session.one_step(f"Add group {name}"):
            self.session.edit(project.model_copy(update={"changeovers": tables, "resources": list(crews.values())}))
            own = {"changeover": name if values["setup"] else None, "uses": {crew: 1} if crew else {}}
            return super().save(values | own, row)


class FirstProducts(Technologies):
    """Technologies that visit each group at most once, with an operation named after it."""

    NOUN = "product"

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        if row is not None:
            raise FieldError("name", "There is a product of this name already.")
        about = f"The time for one item, in {self.clock.unit} or as 1h30, or a rate such as 120/h."
        times = (
            WorkTimeField(
                f"at {each.name}", each.name, clock=self.clock, optional=True, placeholder="not needed", help=about
            )
            for each in self.project.groups
        )
        about_route = "Only if it differs from the order above: the groups' names, with commas between."
        route = TextField("route", "Order of work", optional=True, placeholder="as listed", help=about_route)
        return [TextField("name", "Product"), *times, route]

    def save(self, values: Values, row: ItemRow | None, after: ItemRow | None = None) -> Place:
        groups = [each.name for each in self.project.groups]
        times = {name: time for name in groups if (time := values[f"at {name}"]) is not None}
        if not times:
            raise FieldError(f"at {groups[0]}", "Give a time for at least one group.")
        route = [name.strip() for name in values["route"].split(",")] if values["route"] else list(times)
        if sorted(route) != sorted(times):
            raise FieldError("route", f"List these, each once: {', '.join(times)}.")
        operations = [Operation(name=name, group=name, time=times[name]) for name in route]
        return super().save(values | {"operations": operations}, row)


class FirstOrders(Orders):
    """Orders. The first due date makes lateness the objective, and the earliest due date the rule."""

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        fields = {field.key: field for field in super().fields(values, row)}
        product = replace(fields["technology"], label="Product", help="Left and Right choose it.")
        return [product, fields["quantity"], fields["due"], fields["name"]]

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "quantity": None}

    def save(self, values: Values, row: ItemRow | None, after: ItemRow | None = None) -> Place:
        session = self.session
        with session.one_step(f"Add order {values['name']}"):
            if values.get("due") is not None and self.project.objective == "makespan":
                session.edit(self.project.model_copy(update={"objective": "tardiness"}))
                session.set_control(session.control.model_copy(update={"priority": Priority(rule="edd")}))
            return super().save(values, row)
