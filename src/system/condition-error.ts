/** Why a question could not be answered. See docs/errors.md. */
export type ErrorCode =
  | 'UNKNOWN_OPTION'
  | 'MISSING_OPTION'
  | 'INVALID_OPTION'
  | 'UNKNOWN_NAME'
  | 'SYNTAX'
  | 'USAGE'
  | 'NOT_FOUND'
  | 'UNREADABLE'
  | 'UNWRITABLE'
  | 'LIMIT'
  | 'GIT'
  | 'CYCLE'
  | 'TEST_FAILED';

interface Details {
  condition?: string;
  option?: string;
  cause?: unknown;
}

/**
 * Wrong options, or a fault that hides the answer. It is never the same as "false".
 *
 * @example
 * if (error instanceof ConditionError && error.code === 'NOT_FOUND') console.log(error.condition);
 */
export class ConditionError extends Error {
  override readonly name = 'ConditionError';
  readonly code: ErrorCode;
  /** The name of the condition or step at fault, when there is one. */
  readonly condition: string | undefined;
  /** The name of the option at fault, when there is one. */
  readonly option: string | undefined;

  constructor(code: ErrorCode, message: string, { condition, option, cause }: Details = {}) {
    super(condition ? `${condition}: ${message}` : message, cause === undefined ? {} : { cause });
    this.code = code;
    this.condition = condition;
    this.option = option;
  }

  /**
   * Tells a reporter to leave out the stack.
   * @internal
   */
  get explainsItself(): true {
    return true;
  }

  // By name, so that errors from a second copy of the package match too.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'ConditionError';
  }
}

/** @internal */
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** @internal */
export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code;
