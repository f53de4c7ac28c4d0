"""A simulation in words, for the terminal and the plot alike."""

from cdsma.model.names import Labels, count
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount, distance, percent


def ending(run: Simulation, labels: Labels) -> str:
    """How a simulation ended, beside the best host."""
    endings = {
        "settled": "settled at {}",
        "wavered": "stopped at {}, where the noisy counts pointed back",
        "gave_up": "gave up at {}, where too many messages were lost",
    }
    ended = endings[run.outcome].format(labels[run.host])
    mean, least = (distance(found, run.metric) for found in (run.steps[-1].mean_distance, run.best_mean_distance))
    best = "the proved optimum" if run.best_is_proved else "the best that a search found"
    opening = f"After {count(run.hops, 'hop')} the service {ended}."
    if run.steps[-1].mean_distance is None:
        return f"{opening} No demand can reach it there."
    if run.excess == 0:
        verdict = f"which is {best}"
    else:
        gap = "but it serves less demand than" if run.cost <= run.best_cost else "which is worse than"
        gap = gap if run.excess is None else f"{percent(run.excess)} above"
        verdict = f"{gap} {best}: {least} at {labels[run.best_host]}"
    return f"{opening} The mean distance is {mean}, {verdict}."


def expense(run: Simulation, labels: Labels) -> str:
    control = run.control
    lost = f", {control.lost:,} of them lost," if control.lost else ""
    ends = " - ".join(labels[end] for end in control.busiest_link)
    busiest = f" The busiest link, {ends}, carried {control.busiest_link_bytes:,} bytes." if ends else ""
    messages = count(control.messages, "control message")
    return f"It took {amount(run.seconds)} simulated seconds, {messages}{lost} and {control.bytes:,} bytes.{busiest}"
