"""What is wrong with a service, judged where it really runs."""

from cdsma.evaluation.conditions import CONDITIONS
from cdsma.evaluation.evaluate import Evaluation
from cdsma.model.names import Labels
from cdsma.model.service import Alarm, Service
from cdsma.model.units import percent

# Those that need a network which can be evaluated.
OF_FIGURES: tuple[Alarm, ...] = ("unserved", "target", "capacity")


def alarms_of_figures(evaluation: Evaluation) -> dict[Alarm, str]:
    """Return each alarm with its detail."""
    found = dict[Alarm, str]()
    if not evaluation.serves_enough:
        found["unserved"] = f"{percent(evaluation.unserved_share)} of the demand reaches no site"
    if evaluation.meets_target is False:
        found["target"] = _about_target(evaluation)
    for capacity in (CONDITIONS["capacity"], CONDITIONS["link_capacity"]):
        if capacity in evaluation.broken:
            found.setdefault("capacity", capacity.breach(evaluation))
    return found


def alarms_of_sites(service: Service, lost: list[str], is_overdue: bool, labels: Labels) -> dict[Alarm, str]:
    """`lost` are those of the sites where it runs."""
    found = dict[Alarm, str]()
    if lost or service.running == []:
        found["lost"] = f"it has lost {labels.some(lost)}" if lost else "it runs nowhere"
    if is_overdue:
        running = labels.some(service.running or []) or "no router"
        found["rollout"] = f"it should run at {labels.some(service.hosts)}, and still runs at {running}"
    return found


def _about_target(evaluation: Evaluation) -> str:
    question, measure = evaluation.instance.question, evaluation.graph.measure_name
    objective = question.objective
    target = f"the target of {objective.figure(question.target_value, measure)}"
    if not evaluation.serves_enough or evaluation.is_ever_cut_off:
        return f"it misses {target}, since demand is cut off{' after a failure' * evaluation.serves_enough}"
    value = objective.of_all_demand(evaluation.value, evaluation.unserved_share)
    return f"{objective.phrase(value, measure, question.coverage_radius)} misses {target}"
