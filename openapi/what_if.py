"""Integer variables, an exact proof, a comparison and a batch, with the generated client. Usage: what_if.py URL KEY"""

import sys

from halfspace_client import AuthenticatedClient, models
from halfspace_client.api.batches import cancel_batch, create_batch, delete_batch, get_batch, list_batches
from halfspace_client.api.jobs import create_job, create_revision
from halfspace_client.api.results import compare_jobs, get_pattern, list_variables

client = AuthenticatedClient(base_url=sys.argv[1], token=sys.argv[2], raise_on_unexpected_status=True)


def call(operation, *arguments, **keywords):
    answer = operation.sync(*arguments, client=client, **keywords)
    if isinstance(answer, models.ErrorDetails):
        sys.exit(f"{answer.status}: {answer.detail}")
    return answer


def limit(upper, changes=models.ScenarioChanges):
    return changes(constraints=[models.ConstraintChange(index=0, upper=upper)])


problem = models.ScipyProblem(form="scipy", c=[-5, -4], a_ub=[[6, 4], [1, 2]], b_ub=[24, 6], integrality=[1, 1])
job = call(create_job, body=models.JobRequest(problem=problem, options=models.Options(relative_gap=0)), wait=60)
largest = call(list_variables, job.id, sort=models.VariableSort.VALUE, order=models.Order.LARGEST).variables[0]
print(job.solution.verification.proof, f"{job.solution.bound:g}", largest.name, *call(get_pattern, job.id).counts)

changes = limit(25, models.RevisionRequestChanges)
relaxed = models.RevisionRequest(changes=changes, options=models.Options(relax_integrality=True, exact=True))
revision = call(create_revision, job.id, body=relaxed, wait=60)
edit = call(compare_jobs, revision.id, with_=job.id).edits[0]
print(revision.solution.exact.objective, edit.name, edit.field, f"{edit.change:g}")

scenarios = [models.Scenario(name=str(upper), changes=limit(upper)) for upper in (12, 30)]
batch = call(create_batch, job.id, body=models.BatchRequest(scenarios=scenarios, report=["x0"]))
results = call(get_batch, batch.id, wait=60).results
print(*(f"{result.objective:g}" for result in results), call(cancel_batch, batch.id).state)
call(delete_batch, call(list_batches).batches[0].id)
