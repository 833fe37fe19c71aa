/** Something the user should know about a result. `code` is stable; `message` is a plain sentence. */
export interface Warning {
  code: string;
  message: string;
}
