/** A message of the server's, which puts commands between backticks. */
export function Advice({ text }: { text: string | null | undefined }) {
  return text?.split(/`([^`]+)`/).map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part));
}
