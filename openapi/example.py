"""Submit, poll and read a solution with a client made by openapi-python-client. Usage: example.py URL KEY"""

import sys

from halfspace_client import AuthenticatedClient
from halfspace_client.api.jobs import create_job, get_job
from halfspace_client.api.results import get_solution
from halfspace_client.models import ErrorDetails, JobRequest, JobState, ScipyProblem


def checked(answer):
    if isinstance(answer, ErrorDetails):
        sys.exit(f"{answer.status}: {answer.detail}")
    return answer


client = AuthenticatedClient(base_url=sys.argv[1], token=sys.argv[2], raise_on_unexpected_status=True)
problem = ScipyProblem(form="scipy", c=[-3, -5], a_ub=[[1, 0], [3, 2]], b_ub=[4, 18], bounds=[[0, None], [0, 6]])

job = checked(create_job.sync(client=client, body=JobRequest(problem=problem)))
while job.state in (JobState.QUEUED, JobState.RUNNING):
    job = checked(get_job.sync(job.id, client=client, wait=30))
solution = checked(get_solution.sync(job.id, client=client))
print(solution.status, f"{solution.objective:g}", *(f"{value:g}" for value in solution.variables.values))
