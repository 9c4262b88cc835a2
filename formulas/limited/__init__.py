"""Single-server queues in which no customer stays longer than K, and the finite dam."""

from derive.core.entry import Chapter

from . import (
    basis,
    busy,
    busy_mm1,
    erlang_service,
    mixtures,
    model,
    phases,
    poisson,
    waiting,
    zeros,
)

CHAPTER = Chapter(
    "Queues with a limited stay, and the finite dam",
    "Customers are served in order, and each leaves when it has been in the system for a time "
    "$K$, even if its service is not done. The same recursion gives the content of a dam of "
    "capacity $K$. The wait has a stationary law at every load. It is found when the gaps between "
    "arrivals or the services are Erlang, by continuing an equation past $K$, solving it with "
    "transforms, and fitting the conditions at $K$.",
    (
        model.recursion,
        model.dam,
        model.duality,
        model.integral_equation,
        poisson.poisson_equation,
        poisson.poisson_waiting_cdf,
        poisson.convolution_ratio,
        erlang_service.erlang_service_waiting_cdf,
        erlang_service.unit_load,
        erlang_service.mm1_unit_load,
        phases.phase_transforms,
        phases.boundary_system,
        basis.erlang_gaps_waiting_cdf,
        basis.delay_series,
        basis.constant_service_waiting_cdf,
        zeros.turning_point,
        zeros.zeros,
        waiting.waiting_cdf,
        waiting.moments,
        waiting.waiting_mean,
        waiting.waiting_variance,
        waiting.cut_short,
        mixtures.mixture_moments,
        busy.busy_equation,
        busy.busy_exponential_service,
        busy.busy_transform,
        busy_mm1.busy_count_pgf,
        busy_mm1.busy_count_mean,
    ),
)
