// Which services a task needs: those that it depends on, also through other services and through tasks with no `run`.
import { inOrder, type TaskNode } from './graph.js';

export const isService = (node: TaskNode): boolean => node.task.service !== undefined;

/** A task that only stands for its dependencies. */
export const isGroup = ({ task }: TaskNode): boolean => !task.service && task.actions.length === 0;

/** Each comes after those that it needs itself. `counts` can leave out what stands behind a group. */
export function servicesBefore(
  node: TaskNode,
  counts: (group: TaskNode) => boolean = () => true,
): TaskNode[] {
  const passesOn = (one: TaskNode): boolean => isService(one) || (isGroup(one) && counts(one));
  return inOrder(node.depends.filter(passesOn), (one) => one.depends.filter(passesOn)).filter(isService);
}
