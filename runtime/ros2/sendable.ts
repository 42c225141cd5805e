/** A ROS string holds no NUL and no half of a surrogate pair. This is for text that must be sent all the same. */
export function sendable(text: string): string {
  return text.replace(/\0|\p{Cs}/gu, "\ufffd");
}
