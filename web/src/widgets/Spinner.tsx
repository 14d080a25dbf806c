import { LoaderCircle } from "lucide-react";
import styles from "./States.module.css";

export function Spinner() {
  return <LoaderCircle className={styles.spinner} />;
}
